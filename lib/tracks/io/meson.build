lib_sources += files(
  'csv_header.c',
  'csv_read.c',
  'json_read.c',
  'json_write.c',
  'parse.c',
)
