lib_sources += files(
  'cpu.c',
  host_machine.system() == 'windows' ? 'file_windows.c' : 'file_posix.c',
  'host.c',
  'thread.c',
)
