* CLEARING: leaves word for RESCLEAR, which cannot run at once because
* it may change the very booking that is being worked on.
*
* In: FL_KEY, a leg. Changes AG_RECORD.
CLEAR_LATER ROUTINE
         MVI   AG_KIND,AG_WAITLIST
         MVC   AG_FLIGHT,FL_KEY
         MVI   AG_VERSION,LAYOUT_VERSION
         MFADD AGENDA,AREA=AG_RECORD,LENGTH=AG_SIZE
         OI    CX_FLAGS,CX_CLEAR_LATER
         ENDROUT
