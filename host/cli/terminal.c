#include "cli/terminal.h"

#include <langinfo.h>
#include <locale.h>
#include <string.h>
#include <time.h>

#define FIRST_PROGRESS_SECONDS 0.5
#define PROGRESS_SECONDS 0.2

static struct {
    bool showing;
    double start;
    double next;
} line;

static void clear_line(void) {
    if (line.showing)
        fputs("\r\033[K", stderr);
    line.showing = false;
}

void say(void *context, const char *sentence) {
    (void)context;
    clear_line();
    fprintf(stderr, "stackdist: %s\n", sentence);
}

static void show_reading(const stackdist_progress *progress) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    double now = (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
    if (line.start == 0) {
        line.start = now;
        line.next = now + FIRST_PROGRESS_SECONDS;
    }
    if (now < line.next)
        return;
    line.next = now + PROGRESS_SECONDS;
    double elapsed = now - line.start;
    double millions = (double)progress->references / 1e6;
    fprintf(stderr, "\r%.1f million references, %.1f million a second", millions,
            millions / elapsed);
    if (progress->share > 0)
        fprintf(stderr, ", %.0f%%, %.0f s left", 100 * progress->share,
                elapsed * (1 - progress->share) / progress->share);
    fputs("\033[K", stderr);
    line.showing = true;
}

void show_progress(void *context, const stackdist_progress *progress) {
    (void)context;
    if (!progress) {
        clear_line();
        line.start = 0;
    } else if (progress->activity) {
        fprintf(stderr, "\r%s\033[K", progress->activity);
        line.showing = true;
    } else {
        show_reading(progress);
    }
}

bool terminal_takes_utf8(void) {
    locale_t locale = newlocale(LC_CTYPE_MASK, "", (locale_t)0);
    if (!locale)
        return false;
    bool utf8 = strcmp(nl_langinfo_l(CODESET, locale), "UTF-8") == 0;
    freelocale(locale);
    return utf8;
}
