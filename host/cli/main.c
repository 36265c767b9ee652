#include "cli/program.h"

int main(int argc, char **argv) {
    stackdist_devices_prepare_environment();
    run_program(argv + (argc > 0), (program_options){0});
    return 0;
}
