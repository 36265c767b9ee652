/* Completes the trace before an exec, and reopens it if that fails. The C library's forms of exec
 * call each other directly, so each needs a hook. */
#include <stdarg.h>
#include <unistd.h>

#include "record/hook.h"
#include "record/log.h"

#define DEFINE_EXEC(name, program_type)                                                            \
    SD_DECLARE_REAL(name)                                                                          \
    SD_HOOK int name(program_type program, char *const words[], char *const environment[]) {       \
        bool finished = sd_log_finish(SD_BY_EXEC, 0);                                              \
        int result = real_##name()(program, words, environment);                                   \
        if (finished)                                                                              \
            sd_log_resume();                                                                       \
        return result;                                                                             \
    }

DEFINE_EXEC(execve, const char *)
DEFINE_EXEC(execvpe, const char *)
DEFINE_EXEC(fexecve, int)

SD_HOOK int execv(const char *path, char *const words[]) {
    return execve(path, words, environ);
}

SD_HOOK int execvp(const char *name, char *const words[]) {
    return execvpe(name, words, environ);
}

static int exec_list(__typeof__(execve) *exec, const char *program, const char *first, va_list rest,
                     bool ends_with_environment) {
    va_list ahead;
    va_copy(ahead, rest);
    size_t count = 0;
    for (const char *word = first; word; word = va_arg(ahead, const char *))
        count++;
    va_end(ahead);
    char *words[count + 1];
    words[0] = (char *)first;
    for (size_t i = 1; i <= count; i++)
        words[i] = va_arg(rest, char *);
    return exec(program, words, ends_with_environment ? va_arg(rest, char **) : environ);
}

#define DEFINE_LIST_EXEC(name, exec, ends_with_environment)                                        \
    SD_HOOK int name(const char *program, const char *first, ...) {                                \
        va_list rest;                                                                              \
        va_start(rest, first);                                                                     \
        int result = exec_list(exec, program, first, rest, ends_with_environment);                 \
        va_end(rest);                                                                              \
        return result;                                                                             \
    }

DEFINE_LIST_EXEC(execl, execve, false)
DEFINE_LIST_EXEC(execle, execve, true)
DEFINE_LIST_EXEC(execlp, execvpe, false)
