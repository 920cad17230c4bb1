lib_include = include_directories('.')
lib_dependencies = [
  math,
  dependency('threads'),
  dependency('fftw3f'),
  cc.find_library('fftw3f_threads'),
  dependency('jansson', version: '>= 2.10'),
  cc.find_library('dnnl'),
  cc.find_library('dl', required: false),
]

# By folder, from the bottom layer up.
lib_folders = {
  'base': [
    'context.c', 'cpu.c', 'files.c', 'host.c', 'info.c', 'memory.c', 'option_table.c', 'options.c',
    'pool.c', 'samples.c', 'table.c', 'text.c',
  ],
  'dsp': [
    'banded.c', 'bank.c', 'colours.c', 'fft.c', 'grid.c', 'image.c', 'lanes_avx2.c',
    'lanes_avx512.c', 'lanes_plain.c', 'physics.c', 'physics_power.c', 'raster.c', 'spline.c',
    'wavelets.c',
  ],
  'model': [
    'architecture.c', 'builtin.c', 'metadata.c', 'model.c', 'safetensors.c',
  ],
  'nn': [
    'attention.c', 'block.c', 'dnn.c', 'layers.c', 'pointwise_avx2.c', 'pointwise_avx512.c',
    'pointwise_plain.c', 'unet.c',
  ],
  'pipeline': [
    'batch.c', 'cleaner.c', 'engine.c', 'front.c', 'intake.c', 'layout.c', 'painter.c',
    'pipeline.c', 'resample.c',
  ],
  'analysis/collection': [
    'csv_read.c', 'curves.c', 'edit.c', 'family.c', 'json_read.c', 'json_write.c', 'parse.c',
    'sheet.c', 'synthesis.c',
  ],
  'analysis/tracks': [
    'assignment.c', 'census.c', 'contest.c', 'ends.c', 'exchange.c', 'extraction.c', 'fitting.c',
    'follower.c', 'following.c', 'hearing.c', 'kalman.c', 'knots.c', 'lines.c', 'linking.c',
    'missed.c', 'mixture.c', 'motion.c', 'orders.c', 'pruning.c', 'refinement.c', 'rerouting.c',
    'ridges.c', 'slice.c', 'sound.c', 'splice.c', 'subbands.c', 'survey.c', 'sweep.c', 'track.c',
    'welding.c',
  ],
  'analysis/pitch': [
    'melody.c', 'path.c', 'voicing.c',
  ],
  'analysis/rhythm': [
    'accents.c', 'beats.c', 'curves.c', 'flux.c', 'metre.c', 'metrogram.c', 'onsets.c',
    'presence.c', 'pulse.c', 'series.c', 'settings.c', 'tempo.c', 'tempogram.c',
  ],
  'api': [
    'context.c', 'draw.c', 'grid.c', 'image.c', 'info.c', 'model.c', 'options.c', 'pitch.c',
    'resynthesis.c', 'rhythm.c', 'stream.c', 'table.c', 'tracking.c', 'tracks.c',
    'tracks_derived.c', 'tracks_files.c', 'transform.c',
  ],
}
lib_sources = []
foreach folder, names : lib_folders
  foreach name : names
    lib_sources += files(folder / name)
  endforeach
endforeach
subdir('model')
lib_c_args = ['-ffp-contract=fast', '-Wno-psabi']

version_script = files('phast.map')
lib_link_args = [
  '-Wl,--version-script=' + meson.current_source_dir() / 'phast.map',
  '-Wl,-z,nodelete', # FFTW keeps the hooks that make its planner thread-safe after a dlclose
]
libphast = both_libraries('phast', lib_sources,
  c_args: lib_c_args,
  include_directories: [public_include, lib_include],
  dependencies: lib_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: lib_link_args,
  link_depends: version_script,
  version: meson.project_version(),
  soversion: 0,
  install: true)
install_headers('../include/phast/phast.h', subdir: 'phast')
import('pkgconfig').generate(libphast,
  description: 'The ideal time-frequency representation of a signal')

link_statically = get_option('default_library') == 'static'
phast_dep = declare_dependency(include_directories: public_include,
  link_with: link_statically ? libphast.get_static_lib() : libphast.get_shared_lib())
meson.override_dependency('phast', phast_dep)

# For the C tests, which also call internal functions.
phast_internal_dep = declare_dependency(link_with: libphast.get_static_lib(),
  include_directories: [public_include, lib_include], dependencies: lib_dependencies)
