/* What the OpenCL tests need to know of their device. */
#ifndef TESTS_SUPPORT_DEVICE_H
#define TESTS_SUPPORT_DEVICE_H

#include "support/check.h"

/* A simulator is thousands of times slower, so tests give it less to do. */
bool on_simulator(void);

#endif
