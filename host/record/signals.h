#ifndef SD_RECORD_SIGNALS_H
#define SD_RECORD_SIGNALS_H

/* From now on, a signal that would end the program completes the trace first. */
void sd_catch_fatal_signals(void);

#endif
