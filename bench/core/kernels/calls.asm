* Calls with standard linkage, two deep.  Each pass calls STEP, which
* calls MIX twice; both save and restore the registers.
* In: R1 passes.  Out: R0 the last result.
CALLS    CSECT
         USING CALLS,12
         LR    12,15
         LR    11,14
         LA    13,MAINSAVE
         LR    2,1
PASS     ST    2,COUNT
         LA    1,=A(VALUE,COUNT)
         L     15,=A(STEP)
         BALR  14,15
         BCT   2,PASS
         L     0,VALUE
         BR    11
         LTORG
MAINSAVE DS    18F
VALUE    DC    F'1'
COUNT    DS    F
*
* STEP(VALUE,COUNT) mixes the count and then the number 7 into VALUE.
STEP     STM   14,12,12(13)
         LR    12,15
         USING STEP,12
         LA    2,STEPSAVE
         ST    13,4(,2)
         ST    2,8(,13)
         LR    13,2
         MVC   ARGS(8),0(1)
         LA    1,ARGS
         L     15,=A(MIX)
         BALR  14,15
         MVC   ARGS+4(4),=A(SEVEN)
         L     15,=A(MIX)
         BALR  14,15
         L     13,4(,13)
         LM    14,12,12(13)
         BR    14
         LTORG
STEPSAVE DS    18F
ARGS     DS    2A
SEVEN    DC    F'7'
         DROP  12
*
* MIX(VALUE,TERM) sets VALUE to 33 times itself, exclusive-or TERM.
MIX      STM   14,12,12(13)
         LM    2,3,0(1)
         L     4,0(,2)
         LR    5,4
         SLL   4,5
         ALR   4,5
         X     4,0(,3)
         ST    4,0(,2)
         LM    14,12,12(13)
         BR    14
         END
