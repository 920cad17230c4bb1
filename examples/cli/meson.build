cli_sources = files(
  'flags.c', 'help.c', 'job.c', 'main.c', 'messages.c', 'report.c', 'request.c', 'util.c',
  'output/file.c', 'output/number.c', 'output/numpy.c', 'output/sound.c', 'output/table.c',
  'output/warnings.c',
  'output/midi.c', 'output/pitch_tier.c', 'picture/notes.c', 'verbs/notes.c',
  'verbs/demo.c', 'verbs/features.c',
  'verbs/image.c', 'verbs/pitch.c', 'verbs/resynth.c', 'verbs/rhythm.c',
  'verbs/summary.c', 'verbs/tracks.c', 'verbs/underlay.c', 'verbs/verbs.c',
)
cli_dependencies = [dependency('sndfile'), dependency('zlib'), math]
subdir('input')
subdir('picture')

phast_cli = executable('phast', cli_sources,
  dependencies: [phast_dep, cli_dependencies],
  install: true)

if meson.can_run_host_binaries()
  custom_target('phast.1', output: 'phast.1', command: [phast_cli, '--help=man'], capture: true,
    install: true, install_dir: get_option('mandir') / 'man1')
endif
