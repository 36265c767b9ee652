/* libCacheSim's oracleGeneral record: u32 time, u64 id, u32 size, i64 next access, packed. */
#ifndef SD_TRACE_FORMATS_ORACLE_GENERAL_H
#define SD_TRACE_FORMATS_ORACLE_GENERAL_H

enum { SD_ORACLE_ID = 4, SD_ORACLE_SIZE = 12, SD_ORACLE_NEXT = 16, SD_ORACLE_RECORD = 24 };

#endif
