subdir('set')
subdir('io')
subdir('search')
