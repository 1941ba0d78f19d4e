* Calls the data-set services with random control blocks and addresses,
* in one subtask after another. It is linked as reenterable, so nothing
* may change it or low storage. The PARM is the number of subtasks.
SCRAMBLE CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING SCRAMBLE,R12
         L     R1,0(,R1)
         XDECI R9,2(,R1)
         BAL   R10,SUMUP
         LR    R8,R2
         LA    R1,VICTIM
         IDENTIFY EP=VICTIM,ENTRY=(1)
         GETMAIN R,LV=256
         LR    R11,R1             An ECB, a TCB address, ATTACH's list
AGAIN    XC    0(256,R11),0(R11)
         LR    R1,R9              The seed
         ATTACH EP=VICTIM,ECB=(R11),SZERO=NO,SF=(E,8(R11))
         ST    R1,4(,R11)
         WAIT  ECB=(R11)
         DETACH 4(R11)
         BCT   R9,AGAIN
         BAL   R10,SUMUP
         SR    R2,R8
         LPR   R15,R2
         BZ    RETURN
         ABEND 1
RETURN   WTO   'UNHARMED'
         RETURN (14,12),RC=0
SUMUP    SR    R2,R2
         LA    R3,LAST-SCRAMBLE
ADDWORD  AL    R2,SCRAMBLE(R3)  
         AL    R2,X'200'(R3)
         BCT   R3,ADDWORD
         BR    R10
*
VICTIM   LR    R9,R1
         LR    R12,R15
         S     R12,VICTIMAT-VICTIM(,R15)
         GETMAIN R,LV=WORKLEN
         LR    R11,R1
         USING WORK,R11
         MVC   FILE(96),MODEL
         BAL   R10,RANDOM
         N     R2,=F'3'
         AL    R2,=X'000000C1'
         STC   R2,FILE+40         DD name A to D
         BAL   R10,RANDOM
         N     R2,=F'7'
         IC    R2,FORMATS(R2)
         STC   R2,FILE+36
         BAL   R10,RANDOM
         N     R2,=F'28'
         LA    R2,MODES(R2)
         MVC   FILE+50(2),0(R2)
         LA    R0,FILE
         ST    R0,LIST
         ST    R0,DECB+8
         MVC   LIST(1),2(R2)
         MVC   DECB+5(1),3(R2)
         MVC   AREA(12),=H'16,0,12,0,0,0'
         OPEN  MF=(E,LIST)
         L     R7,FILE+48         The access methods' entry points
         N     R7,=X'00FFFFE0'
         LA    R8,24
STEP     BAL   R10,RANDOM
         N     R2,=F'3'
         BNZ   ADDRESS
         BAL   R10,RANDOM         Damage one byte
         N     R2,=F'15'
         IC    R2,TARGETS(R2)
         LA    R3,WORK(R2)
         BAL   R10,RANDOM
         STC   R2,0(,R3)
ADDRESS  LA    R0,AREA
         BAL   R10,RANDOM
         N     R2,=F'124'
         C     R2,=F'20'
         BNL   CHOOSE
         L     R0,PLACES(R2)
CHOOSE   ST    R0,DECB+12
         BAL   R10,RANDOM
         N     R2,=F'60'
         LA    R1,FILE
         LA    R14,NEXT
         B     *+4(R2)
         B     USUAL
         B     USUAL
         B     USUAL
         B     USUAL
         B     USUAL
         B     USUAL
         B     USUAL
         B     4(,R7)             PUTX
         B     8(,R7)             RELSE
         B     20(,R7)            NOTE
         B     POINT
         B     REOPEN
         B     REWIND
         B     TURN
         B     SNAP
         LR    R1,R0              Lists from anywhere
         SVC   24
         SVC   20
         B     NEXT
USUAL    CLI   DECB+5,0
         BER   R7                 GET or PUT
         LA    R1,DECB
         BAL   R14,12(,R7)        READ or WRITE
         LA    R1,DECB
         BAL   R14,16(,R7)        CHECK
         B     NEXT
POINT    POINT FILE,=X'00000201'
         B     NEXT
REOPEN   CLOSE MF=(E,LIST)
         OPEN  MF=(E,LIST)
         B     NEXT
REWIND   CLOSE MF=(E,LIST),TYPE=T
         B     NEXT
TURN     CLI   DECB+5,0
         BE    NEXT
         XI    DECB+5,X'A0'
         B     NEXT
SNAP     LR    R2,R0
         SNAP  MF=(E,AREA+200),DCB=FILE,PDATA=SA,STORAGE=((R2),40(R2))
NEXT     BCT   R8,STEP
         SVC   3
RANDOM   LR    R5,R9              R2 gets 16 bits
         M     R4,=F'1103515245'
         AL    R5,=F'12345'
         LR    R9,R5
         LR    R2,R5
         SRL   R2,16
         BR    R10
         LTORG
VICTIMAT DC    A(VICTIM-SCRAMBLE)
PLACES   DC    A(0,X'208',X'FFFFFF',X'FFFFFFF9',SCRAMBLE)
MODES    DC    X'50008000,48488400,00508F00,00488E00'
         DC    X'24008080,24248480,24248720,00248F20'
FORMATS  DC    X'80,90,94,40,50,58,C0,C2'
TARGETS  DC    AL1(20,22,23,24,36,48,51,62,63,82,83,84)
         DC    AL1(DECB+6-WORK,DECB+7-WORK,AREA+1-WORK,AREA+5-WORK)
MODEL    DCB   DDNAME=A,MACRF=GM,LRECL=16,BLKSIZE=32,EODAD=NEXT,       X
               SYNAD=NEXT
LAST     DS    0F
WORK     DSECT
FILE     DS    24F
LIST     DS    F
DECB     DS    5F
AREA     DS    CL512
WORKLEN  EQU   *-WORK
         END   SCRAMBLE
