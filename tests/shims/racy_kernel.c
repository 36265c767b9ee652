/* Runs a kernel with a data race, to show that scripts/check-oclgrind would catch one. */
#include "opencl/opencl.h"

int main(void) {
    static const char *const sources[] = {
        "__kernel void race(__global uint *turns, uint turn, __global uint *word) {"
        "*word = get_local_id(0); }",
        NULL};
    sd_cl *cl = NULL;
    sd_cl_buffer word = {0};
    bool fits = false;
    if (sd_cl_open(NULL, false, &cl, NULL) != STACKDIST_OK)
        return 1;
    sd_cl_build(cl, sources, "", 2, &fits, NULL);
    sd_cl_reserve(cl, &word, 4);
    SD_LAUNCH(cl, "race", 1, 0, SD_BUFFER(&word));
    sd_cl_release(cl, &word);
    stackdist_status status = sd_cl_status(cl, NULL);
    sd_cl_close(cl);
    return status != STACKDIST_OK;
}
