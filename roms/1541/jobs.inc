; The job queue, at the addresses where programs for the 1541 expect it.

JOB_COUNT       = 5
job_code        = $00           ; One for each job. The result replaces it.
job_track       = $06           ; A track and a sector for each job.
job_sector      = $07
BUFFERS         = $0300         ; A page for each job.

master_id       = $12           ; 2 bytes: the ID that headers must have. A seek sets it.
header_id       = $16           ; 2 bytes. These five describe the last header.
header_track    = $18
header_sector   = $19
header_sum      = $1A
head_track      = $22           ; Where the head is thought to be; 0 if that is unknown.

JOB_READ        = $80
JOB_WRITE       = $90
JOB_VERIFY      = $A0
JOB_SEEK        = $B0
JOB_BUMP        = $C0
JOB_JUMP        = $D0
JOB_EXECUTE     = $E0

; Results. From 2 to 11, adding 18 gives the DOS error.
RESULT_OK          = 1
RESULT_NO_HEADER   = 2
RESULT_NO_SYNC     = 3
RESULT_NO_DATA     = 4
RESULT_DATA_SUM    = 5
RESULT_VERIFY      = 7
RESULT_PROTECTED   = 8
RESULT_HEADER_SUM  = 9
RESULT_WRONG_ID    = 11
RESULT_NOT_READY   = 15
