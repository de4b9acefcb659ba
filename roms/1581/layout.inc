; The layout of a 1581's disk. A track is a cylinder, with 20 blocks on each side, two to a sector.

DIRECTORY_TRACK      = 40
LAST_TRACK           = 80
TRACK_BLOCKS         = 40
SIDE_SECTORS         = 10
FORMAT_LETTER        = 'D'
DOS_DIGIT            = '3'
DIRECTORY_SECTOR     = 3
DIRECTORY_INTERLEAVE = 1
FILE_INTERLEAVE      = 1
MAX_INTERLEAVE       = TRACK_BLOCKS - 1
LABEL_OFFSET         = 4
LABEL_PADDING        = 2

; Sectors 1 and 2 of the directory track have the BAM, for 40 tracks each. A track has its count of free blocks, and
; then five bytes with a 1 for each.
BAM_SECTOR           = 1
BAM_TRACKS           = 40
BAM_ENTRIES          = $10
MAP_BYTES            = 5

CHAIN_PAGES          = 13       ; No chain has as many blocks as this many pages of them.
RECORD_PAGES         = CHAIN_PAGES
