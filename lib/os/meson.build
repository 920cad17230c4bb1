lib_sources += files(
  'address_space.c',
  'cpu.c',
  'file_posix.c',
  'file_windows.c',
  'host.c',
  'loader_posix.c',
  'loader_windows.c',
  'thread.c',
)

version_script = files('../phast.map')
os_c_args = []
os_link_args = ['-Wl,--version-script=' + meson.current_source_dir() / '../phast.map']

if host_machine.system() == 'darwin'
  os_c_args = ['-D_DARWIN_C_SOURCE']
  os_link_args = [] # its linker has no version scripts, and what is not public is hidden already
elif host_machine.system() == 'windows'
  if not cc.has_header_symbol('stdio.h', '_UCRT')
    error('Use a MinGW for the Universal C Runtime, such as that of MSYS2\'s UCRT64: ' +
      'with msvcrt.dll, a thread cannot have a locale of its own.')
  endif
  os_c_args = cc.get_supported_arguments(
    '-Wa,-muse-unaligned-vector-move', # gcc spills AVX registers to a stack that it cannot align
    '-Wno-format', # gcc checks formats against msvcrt.dll's
  )
endif
