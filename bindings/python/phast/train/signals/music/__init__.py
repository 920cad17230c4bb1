"""Music that the trainer composes, and plays on sampled instruments."""
