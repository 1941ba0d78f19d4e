* JOB: what the programs of the nightly jobs share. They keep their
* state in themselves, so they are not reusable. Copies the routines
* that it needs: SCANNING, CALENDAR, LINES, ITEMS and OTHERS.
*
* In: CURSOR at the step's PARM field. Opens SYSPRINT for SAY, and sets
* up what the on-line modules expect. Out: CURSOR at the PARM's text.
START_JOB ROUTINE
         LH    R1,0(,CURSOR)
         IF    (SH,R1,=H'1',NM)
           EX    R1,MOVE_PARM
         ENDIF
         LA    CURSOR,CX_TEXT
         LA    TX,JOB_BLOCK
         MFDATE
         ST    R1,TXDATE
         ST    R0,TXTIME
         PERFORM NEW_WORK_AREA
         OPEN  (SYSPRINT,(OUTPUT))
         IF    (TM,SYSPRINT+OPEN_FLAGS,IS_OPEN,Z)
           ABEND 110            The step has no SYSPRINT DD statement
         ENDIF
         MVC   CX_PRINTER,=A(PRINTER)
         ENDROUT
MOVE_PARM MVC  CX_TEXT(0),2(CURSOR)
OPEN_FLAGS       EQU   48       DCBOFLGS
IS_OPEN          EQU   X'10'
*
* A PARM such as 1 or -3. Out: R1 the day that is so many after the
* business date.
READ_DAY ROUTINE
         IF    (CLI,0(CURSOR),EQ,C'-')
           LA    CURSOR,1(,CURSOR)
           PERFORM READ_NUMBER
           LCR   R1,R1
         ELSE
           PERFORM READ_NUMBER
         ENDIF
         IF    (LTR,R0,R0,Z),OR,(CLI,0(CURSOR),NE,ENTRY_END),OR,       X
               (A,R1,TXDATE,M)
           DECLINE 'PARM IS DAYS FROM THE BUSINESS DATE, LIKE 1 OR -3'
         ENDIF
         ENDROUT
*
* Marks the start of a unit of work. After a conflict with an agent,
* the program goes on from here again, with only R9 to R13 set.
BEGIN_UNIT ROUTINE LEAF
         ST    R14,CX_ENTRY
         MVI   CX_FLAGS,0
         ENDROUT
*
COMMIT_UNIT ROUTINE
         IF    (TM,CX_FLAGS,CX_CLEAR_LATER,O)
           INVOKE RESCLEAR
         ENDIF
         MFCOMMIT WAIT=NO
         LTR   R15,R15
         BNZ   BACK_OUT
         ENDROUT
*
* Adds the like of AA    1 2013-01-15 JFKLAX, from FL_KEY.
PUT_FLIGHT ROUTINE
         PUTS  FL_CARRIER,3
         LH    R1,FL_NUMBER
         PUTNUM WIDTH=4
         LOADDATE R1,FL_DATE
         PERFORM PUT_FULL_DATE
         PUTS  ' '
         PUTS  FL_ORIGIN,6
         ENDROUT
*
JOB_BLOCK DC   25F'0'           A TXBLOCK with the date and the time
PRINTER  DS    18F
SYSPRINT DCB   DDNAME=SYSPRINT,DSORG=PS,MACRF=PM,RECFM=VB,LRECL=164
*
         COPY  SCANNING
         COPY  CALENDAR
         COPY  LINES
         COPY  FULLDATE
         COPY  ITEMS
         COPY  OTHERS
