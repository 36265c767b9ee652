/* Makes 100,000 writes, which is several batches, and ends as its argument says. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define NOT_RECORDED __attribute__((no_sanitize("thread"), noinline))

static volatile int cell;
static volatile int *volatile nowhere;

static __attribute__((noinline)) void write_cell(int times) {
    for (int i = 0; i < times; i++)
        cell = i;
}

static void *write_for_ever(void *unused) {
    for (;;)
        write_cell(1000);
    return unused;
}

NOT_RECORDED static void *overflow(void *depth) {
    volatile char frame[512];
    frame[0] = 1;
    return cell < 0 ? depth : (char *)overflow((char *)frame) + frame[0];
}

static void raise_again(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

static void exit_at_once(int number) {
    _exit(number);
}

NOT_RECORDED static void run_until_alarm(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, write_for_ever, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 20000}, NULL);
    write_for_ever(NULL);
}

NOT_RECORDED int main(int argc, char **argv) {
    const char *how = argv[argc - 1];
    pthread_t thread;
    write_cell(100000);
    if (strcmp(how, "_exit") == 0)
        _exit(3);
    if (strcmp(how, "quick_exit") == 0)
        quick_exit(3);
    if (strcmp(how, "interrupt") == 0)
        raise(SIGINT);
    if (strcmp(how, "kill") == 0)
        raise(SIGKILL);
    if (strcmp(how, "abort") == 0)
        abort();
    if (strcmp(how, "null") == 0)
        *nowhere = 1;
    if (strcmp(how, "overflow") == 0)
        overflow(NULL);
    if (strcmp(how, "thread-overflow") == 0 && pthread_create(&thread, NULL, overflow, NULL) == 0)
        pthread_join(thread, NULL);
    if (strcmp(how, "handler") == 0 && signal(SIGTERM, raise_again) == SIG_DFL)
        raise(SIGTERM);
    if (strcmp(how, "busy-handler") == 0)
        signal(SIGALRM, exit_at_once);
    if (strncmp(how, "busy", 4) == 0)
        run_until_alarm();
    if (strcmp(how, "exec") == 0)
        execl(argv[0], argv[0], "return", NULL);
    if (strcmp(how, "failed-exec") == 0 && execlp("./absent", "absent", NULL) != 0)
        write_cell(7);
    if (strcmp(how, "fork") == 0) {
        write_cell(fork() == 0 ? 5 : 7);
        wait(NULL);
    }
    return 0;
}
