cli_sources += files(
  'axis.c', 'canvas.c', 'curve.c', 'figure.c', 'heat.c', 'orders.c', 'pitch.c', 'png.c',
  'rhythm.c',
  'text.c', 'tracks.c', 'underlay.c', 'vector.c',
)
cli_dependencies += [
  dependency('libpng'),
  dependency('cairo', version: '>= 1.16', include_type: 'system'),
  dependency('pangocairo', version: '>= 1.44', include_type: 'system'),
  dependency('fontconfig'),
]
