lib_sources += files(
  'attacks.c',
  'formants.c',
  'oscillator.c',
  'playback.c',
  'vocoder.c',
  'warp.c',
)
