"""Signal processing: buffering, resampling, filters, contact quality, blink removal."""
