executable('kernels', 'kernels.c', dependencies: phast_internal_dep, build_by_default: false)
