# A user's project: the sample as C and as C++, from an installed stackdist or from -DGIT_URL.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES C CXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(stackdist GIT_REPOSITORY ${GIT_URL} GIT_TAG ${GIT_TAG})
  FetchContent_MakeAvailable(stackdist)
else()
  find_package(stackdist 0.1 REQUIRED)
endif()

configure_file(${SAMPLE} curve.cpp COPYONLY)
add_executable(as_c ${SAMPLE})
add_executable(as_cpp ${PROJECT_BINARY_DIR}/curve.cpp)
target_link_libraries(as_c PRIVATE stackdist::shared)
target_link_libraries(as_cpp PRIVATE stackdist::shared)
