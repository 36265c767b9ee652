/* The curve of a file in one call. Any of the program's options may follow the file's name.
 *
 *   cc samples/file_curve.c -Iinclude -Lbuild -Wl,-rpath,"$PWD/build" -lstackdist -o file_curve
 *   ./file_curve samples/matmul.txt sizes 64,10%
 */
#include <inttypes.h>
#include <stdio.h>

#include <stackdist/stackdist.h>

int main(int argc, char **argv) {
    if (argc % 2 != 0) {
        fprintf(stderr, "Usage: %s TRACE [OPTION VALUE]...\n", argv[0]);
        return 2;
    }
    stackdist_error error;
    stackdist_run *run = NULL;
    if (stackdist_run_file("curve", argv[1], (const char *const *)argv + 2, &run, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    const stackdist_result *table = stackdist_run_result(run, 0);
    for (size_t i = 0; i < table->warning_count; i++)
        fprintf(stderr, "%s\n", table->warnings[i]);
    for (size_t row = 0; row < table->row_count; row++)
        printf("size %" PRIu64 ": hit ratio %.4f\n",
               stackdist_result_cell(table, row, "size").as.count,
               stackdist_result_cell(table, row, "hit_ratio").as.real);
    stackdist_run_destroy(run);
    return 0;
}
