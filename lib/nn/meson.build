lib_sources += files(
  'attention.c',
  'block.c',
  'dnn.c',
  'layers.c',
  'pointwise_avx2.c',
  'pointwise_avx512.c',
  'pointwise_plain.c',
  'unet.c',
)
