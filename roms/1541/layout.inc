; The layout of a 1541's disk, which is also the first side of a 1571's.

DIRECTORY_TRACK      = 18
LAST_TRACK           = 35
FORMAT_LETTER        = 'A'
DOS_DIGIT            = '2'
DIRECTORY_SECTOR     = 1
DIRECTORY_INTERLEAVE = 3

; Sector 0 of the directory track is also the BAM. Track t has its count of free sectors at 4 * t, and then three
; bytes with a 1 for each.
BAM_SECTOR           = 0
MAP_BYTES            = 3
LABEL_OFFSET         = $90
LABEL_PADDING        = 4

        .if MODEL = 1541
FILE_INTERLEAVE      = 10
CHAIN_PAGES          = 3        ; No chain has as many blocks as this many pages of them.
sectors_on_track     = zone_of_track
        .endif
RECORD_PAGES         = 3        ; The same for a relative file.
