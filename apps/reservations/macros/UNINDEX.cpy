* UNINDEX: takes a booking's names out of the index. Needs SPELLING.
*
* In: BK_SERIAL, and THIS at the first item. Out: NX_SERIAL.
UNINDEX_NAMES ROUTINE
         MVC   NX_SERIAL,BK_SERIAL
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_NAME)
             LA    R2,IT_TEXT
             PERFORM INDEX_SURNAME
             MFDELETE NAMES,AREA=NX_RECORD
           ENDIF
           NEXTITEM
         ENDDO
         ENDROUT
