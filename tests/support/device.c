#include "support/device.h"

bool on_simulator(void) {
    stackdist_devices *devices = NULL;
    size_t index = 0;
    assert_ok(stackdist_devices_list(&devices, &why));
    assert_ok(stackdist_devices_select(devices, NULL, &index, &why));
    bool simulated = strcmp(stackdist_devices_at(devices, index)->type, "simulator") == 0;
    stackdist_devices_destroy(devices);
    return simulated;
}
