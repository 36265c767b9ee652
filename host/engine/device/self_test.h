/* The known-answer test of an OpenCL engine. */
#ifndef SD_ENGINE_DEVICE_SELF_TEST_H
#define SD_ENGINE_DEVICE_SELF_TEST_H

#include "engine/device/phase.h"
#include "engine/engine.h"

typedef struct sd_test_subject {
    const sd_engine_kind *kind;
    const sd_method *method;
} sd_test_subject;

/* For sd_program, with an sd_test_subject. */
stackdist_status sd_test_method(sd_device *device, const void *subject, stackdist_error *error);

#endif
