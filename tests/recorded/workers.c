/* Runs 20 rounds of two workers, which make one write each. The first of a round ends before the
 * second is created, as may happen on few cores. With an argument, both are detached. */
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#define NOT_RECORDED __attribute__((no_sanitize("thread"), noinline))

static volatile int cell;
static volatile pid_t latest;

static __attribute__((noinline)) void write_cell(void) {
    cell = 1;
}

NOT_RECORDED static void *work(void *unused) {
    write_cell();
    latest = gettid();
    return unused;
}

NOT_RECORDED int main(int argc, char **argv) {
    (void)argv;
    for (int round = 0; round < 20; round++) {
        pthread_t workers[2];
        for (int i = 0; i < 2; i++) {
            latest = 0;
            pthread_create(&workers[i], NULL, work, NULL);
            while (latest == 0 || tgkill(getpid(), latest, 0) == 0)
                usleep(50);
        }
        for (int i = 0; i < 2; i++)
            if ((argc > 1 ? pthread_detach(workers[i]) : pthread_join(workers[i], NULL)) != 0)
                return 1;
    }
    return 0;
}
