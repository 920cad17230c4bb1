subdir('set')
subdir('io')
subdir('ridges')
subdir('search')
