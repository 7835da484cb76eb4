"""How much a recording may hold. Each limit is well above what a day's wear produces."""

MAX_SIGNAL_HOURS = 72
MAX_CHANNELS = 512
MAX_EVENTS = 1_000_000
MAX_GAPS = 100_000
MIN_RATE_HZ = 100.0  # the features reach 50 Hz
MAX_RATE_HZ = 4096.0

MAX_FILE_BYTES = 40 * 2**30  # Mind Monitor, the wordiest format, writes 10 GB a day
MAX_LINE_CHARACTERS = 2**16
MAX_BYTES_WITHOUT_EEG = 16 * 2**20
MAX_LINES_WITHOUT_EEG = 500_000
MAX_TEXT_LINES = 10_000  # among the samples, such as repeated headers
MAX_COLUMNS = 1024
MAX_PACKING_RATIO = 200  # real recordings shrink 4 to 20 times
MAX_BLOCK_BYTES = 64 * 2**20  # one EDF record, XDF chunk or CogBeacon round
MAX_DAMAGED_PLACES = 10_000  # in an XDF file
MAX_IDLE_CHUNKS = 100_000  # XDF chunks without samples, beyond the number of those with
MAX_MATLAB_BYTES = 2 * 2**30  # the format's own limit; such a file is held in memory

CHUNK_SAMPLES = 8192
