cli_needs = {
  'sndfile': [], 'libmpg123': [], 'soxr': [], 'zlib': [], 'libpng': [],
  'cairo': '>= 1.16', 'pangocairo': '>= 1.44', 'fontconfig': [],
}
cli_dependencies = [csv_dep, needs['jansson'], math]
missing = []
foreach name, version : cli_needs
  cli_dependencies += dependency(name, version: version, include_type: 'system', required: false)
  missing += cli_dependencies[-1].found() ? [] : name
endforeach
if missing.length() > 0
  cause = 'The command needs the development files of @0@. @1@'.format(', '.join(missing), remedy)
  assert(not with_cli.enabled(), cause)
  warning('The command is left out. ' + cause)
  subdir_done()
endif

cli_sources = files(
  'flags.c', 'help.c', 'job.c', 'main.c', 'messages.c', 'report.c', 'request.c', 'util.c',
  'output/file.c', 'output/numpy.c', 'output/sound.c', 'output/table.c',
  'output/pitch_tier.c', 'output/raven.c', 'picture/notes.c', 'verbs/notes.c',
  'verbs/demo.c', 'verbs/features.c',
  'verbs/image.c', 'verbs/pitch.c', 'verbs/resynth.c', 'verbs/rhythm.c',
  'verbs/summary.c', 'verbs/tracks.c', 'verbs/underlay.c', 'verbs/verbs.c',
)
subdir('input')
subdir('picture')

phast_cli = executable('phast', cli_sources,
  dependencies: [phast_dep, cli_dependencies],
  install: true, install_rpath: command_rpath)

if meson.can_run_host_binaries()
  custom_target('phast.1', output: 'phast.1', command: [phast_cli, '--help=man'], capture: true,
    install: true, install_dir: get_option('mandir') / 'man1')
endif
