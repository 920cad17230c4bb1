lib_sources += files(
  'csv_read.c',
  'json_read.c',
  'json_write.c',
  'parse.c',
  'sheet.c',
)
