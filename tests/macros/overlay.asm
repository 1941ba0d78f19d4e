* A planned overlay from one source file. FIRST and SECOND share their
* storage, so FIRST counts from the start again after SECOND has run.
         PUNCH ' INSERT ROOT'
         PUNCH ' OVERLAY ALPHA'
         PUNCH ' INSERT FIRST'
         PUNCH ' OVERLAY ALPHA'
         PUNCH ' INSERT SECOND'
ROOT     CSECT
         SAVE  (14,12)
         LR    12,15
         USING ROOT,12
         DO    FROM=(3,200)
           CALL  FIRST
           CALL  FIRST
           CHECKEQ 15,2
           CALL  SECOND
           CHECKEQ 15,99
         ENDDO
         L     2,=A(FIRST)
         CHECKEQ 2,SECOND
         SEGWT FIRST
         L     2,=A(COUNT)
         MVI   3(2),41
         CALL  FIRST
         CHECKEQ 15,42
         SEGLD SECOND
         SEGWT SECOND
         SEGLD FIRST
         SEGWT FIRST
         L     3,0(,2)
         CHECKEQ 3,0
         RETURN (14,12),RC=0
         LTORG
         DROP  12
FIRST    CSECT
         USING FIRST,15
         L     1,COUNT
         LA    1,1(,1)
         ST    1,COUNT
         RETURN RC=(1)
COUNT    DC    F'0'
SECOND   CSECT
         RETURN RC=99
         END   ROOT
