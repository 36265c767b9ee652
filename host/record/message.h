#ifndef SD_RECORD_MESSAGE_H
#define SD_RECORD_MESSAGE_H

/* Writes a line to standard error. It takes none of stdio's locks, which a crash may have left
 * held. */
__attribute__((format(printf, 1, 2))) void sd_recorder_say(const char *format, ...);

#endif
