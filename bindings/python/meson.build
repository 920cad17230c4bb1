# The package carries its own library, header and command. pyproject.toml installs this tag alone.
site = import('python').find_installation().get_install_dir(pure: false)
in_package = {'install_dir': site / 'phast', 'install_tag': 'python-runtime'}

caches = []
foreach folder : ['.', 'train', 'train/signals', 'train/signals/pulses', 'train/signals/voices']
  caches += folder == '.' ? '__pycache__' : folder / '__pycache__'
endforeach
install_subdir('phast', install_dir: site, install_tag: 'python-runtime',
  exclude_directories: caches)
install_data('../../include/phast/phast.h', kwargs: in_package)

# A wheel holds no symbolic links, so this one has no version in its name.
packaged_library = shared_library('phast', link_whole: libphast.get_static_lib(),
  dependencies: lib_dependencies, link_args: os_link_args, link_depends: version_script,
  install: true, kwargs: in_package)

if with_cli.allowed()
  executable('phast-command', objects: phast_cli.extract_all_objects(recursive: true),
    link_with: packaged_library, dependencies: cli_dependencies, install_rpath: '$ORIGIN',
    install: true, kwargs: in_package)
endif
