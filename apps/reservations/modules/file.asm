* RESFILE: files a change to a booking, and keeps the revision that it
* replaces in HISTORY. Reenterable.
*
* In:   the booking in the work area, already held; CX_FUNCTION, the
*       cause for BK_CAUSE.
* Uses: R4 the old record, R5 its length.
         COPY  LAYOUTS
*
RESFILE  MODULE
         GETMAIN R,LV=BK_ROOM+2
         LR    R4,R1
         MVC   0(L'BK_SERIAL,R4),BK_SERIAL
         MFREAD BOOKINGS,AREA=(R4),LENGTH=BK_ROOM
         IF    (LTR,R15,R15,NZ)
           BROKEN 107           It was there when it was held
         ENDIF
         LR    R5,R0
         MVC   BK_CAUSE-BK_RECORD(L'BK_CAUSE,R4),CX_FUNCTION
         MVC   BK_TIME-BK_RECORD(L'BK_TIME,R4),TXTIME
         MFADD HISTORY,AREA=(R4),LENGTH=(R5)
         IF    (LTR,R15,R15,NZ)        The revision has wrapped around
           MFUPDATE HISTORY,AREA=(R4),LENGTH=(R5)
         ENDIF
         IF    (TM,WK_STATE,WK_RENAMED,O)
           AR    R5,R4
           MVI   0(R5),0
           LA    THIS,BK_HEADER_SIZE(,R4)
           PERFORM UNINDEX_NAMES
           PERFORM INDEX_NAMES
         ENDIF
         FREEMAIN R,LV=BK_ROOM+2,A=(R4)
         LH    R1,BK_REVISION
         LA    R1,1(,R1)
         STH   R1,BK_REVISION
         LA    R0,BK_HEADER_SIZE
         AH    R0,WK_ITEM_BYTES
         MFUPDATE BOOKINGS,AREA=BK_RECORD,LENGTH=(0)
         B     ACCEPT
*
INDEX_NAMES ROUTINE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R2,IT_TEXT
             PERFORM INDEX_SURNAME
             MFADD NAMES,AREA=NX_RECORD,LENGTH=NX_SIZE
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
*
         COPY  SPELLING
         COPY  UNINDEX
         ENDMOD
         END
