#include "cli/common/progress.h"

#define FIRST_PROGRESS_SECONDS 0.5
#define PROGRESS_SECONDS 0.2

static struct {
    double start;
    double next;
} progress;

void show_progress(uint64_t references, double share) {
    double now = seconds_now();
    if (progress.start == 0) {
        progress.start = now;
        progress.next = now + FIRST_PROGRESS_SECONDS;
    }
    if (now < progress.next)
        return;
    progress.next = now + PROGRESS_SECONDS;
    double elapsed = now - progress.start;
    char text[160];
    int length = snprintf(text, sizeof text, "%s references, %.1f million a second",
                          grouped(references).text, (double)references / elapsed / 1e6);
    if (share > 0)
        snprintf(text + length, sizeof text - (size_t)length, ", %.0f%%, %.0f s left", 100 * share,
                 elapsed * (1 - share) / share);
    show_activity(text);
}

void clear_progress(void) {
    clear_activity();
    progress.start = 0;
}
