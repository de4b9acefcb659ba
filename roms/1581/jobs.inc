; The job queue, at the addresses where programs for the 1581 expect it.

JOB_COUNT       = 9
job_code        = $02           ; One for each job. The result replaces it.
job_track       = $0B           ; A track from 1 and a sector from 0 to 39, for each job.
job_sector      = $0C
BUFFERS         = $0300         ; A page for each job.

master_id       = $1D           ; 2 bytes: the disk's ID.
header          = $1F           ; 6 bytes: the cylinder, side, sector, size and CRC of the last ID field that was read.

JOB_READ        = $80
JOB_RESET       = $82           ; Forgets the cache.
JOB_MOTOR_ON    = $84
JOB_MOTOR_OFF   = $86           ; After a while.
JOB_MOTOR_START = $88           ; Does not wait.
JOB_MOTOR_STOP  = $8A
JOB_WRITE       = $90           ; To the cache.
JOB_DISK_IN     = $92
JOB_LED_ON      = $94
JOB_LED_OFF     = $96
JOB_BLINK_ON    = $98
JOB_BLINK_OFF   = $9A
JOB_VERIFY      = $A0           ; Compares the disk with the cache.
JOB_FLUSH       = $A2
JOB_SEEK        = $B0           ; Reads any ID field, where the head is.
JOB_PROTECTION  = $B6
JOB_FIND        = $B8           ; Finds the block's ID field.
JOB_BUMP        = $C0
JOB_JUMP        = $D0
JOB_EXECUTE     = $E0           ; Its track is a cylinder, from 0.
JOB_FORMAT      = $F0           ; The whole disk.

; Results. But for RESULT_NOT_READY, adding 18 gives the DOS error.
RESULT_OK          = 0
RESULT_NO_HEADER   = 2
RESULT_NOT_READY   = 3
RESULT_NO_DATA     = 4
RESULT_DATA_SUM    = 5
RESULT_FORMAT      = 6
RESULT_VERIFY      = 7
RESULT_PROTECTED   = 8
RESULT_HEADER_SUM  = 9          ; Also for a track with no ID field at all.
RESULT_WRONG_ID    = 11
RESULT_NO_SUCH_JOB = 14
