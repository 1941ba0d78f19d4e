* A job step that makes one master-file request at a time, as the test
* tells it. SVC 200 gives the test R1, the record, and R15, the last
* return code; the test answers with the offset of a branch in R2.
STEPPER  CSECT
         USING STEPPER,12
         LR    12,15
         LR    11,14
ASK      LR    3,1                 What MFDATE returned
         LA    1,RECORD
         SVC   200
         B     *+4(2)
         B     READ
         B     HOLD
         B     BROWSE
         B     ADD
         B     UPDATE
         B     COMMIT
         B     BACK
         B     VIEW
         B     ENDVIEW
         B     SUSPEND
         B     RESUME
         B     DATE
         B     ACCRUE
         B     FAIL
         SR    15,15
         BR    11
READ     MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     ASK
HOLD     MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD,HOLD=YES
         B     ASK
BROWSE   MFBROWSE ITEMS,AREA=RECORD,LENGTH=L'RECORD,MATCH=1,FROM=NEXT
         B     ASK
ADD      MFADD ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     ASK
UPDATE   MFUPDATE ITEMS,AREA=RECORD,LENGTH=L'RECORD
         B     ASK
COMMIT   MFCOMMIT
         B     ASK
BACK     MFBACK
         B     ASK
VIEW     MFVIEW
         B     ASK
ENDVIEW  MFVIEW END
         B     ASK
SUSPEND  MFVIEW SUSPEND
         B     ASK
RESUME   MFVIEW RESUME
         B     ASK
DATE     MFDATE
         B     ASK
FAIL     ABEND 42
*
* Adds 1 to the record 100 times, each in a unit that lasts several
* background turns.
ACCRUE   LA    4,100
AGAIN    MFREAD ITEMS,AREA=RECORD,LENGTH=L'RECORD
         L     5,=F'50000'
         BCT   5,*
         PACK  PACKED,RECORD+3(4)
         AP    PACKED,=P'1'
         UNPK  RECORD+3(4),PACKED
         OI    RECORD+6,C'0'
         MFUPDATE ITEMS,AREA=RECORD,LENGTH=L'RECORD
         MFCOMMIT WAIT=NO
         LTR   15,15
         BNZ   AGAIN
         BCT   4,AGAIN
         B     ASK
PACKED   DS    PL4
RECORD   DS    CL7
         END
