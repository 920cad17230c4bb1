weights = []
if get_option('builtin_weights')
  foreach kind : ['tonal', 'harmonic', 'rhythm']
    weights += meson.current_source_dir() / 'weights' / kind + '.safetensors'
  endforeach
endif
# Always run, so that a file may appear or go. The header is rewritten only when it changes.
lib_sources += custom_target('weights_list',
  output: 'weights_list.h',
  command: [find_program('sh'), files('list-weights'), weights],
  capture: true,
  build_always_stale: true)
