* The least that a task can do between supervisor calls.
* Out: R1 counts the calls.
SVCLOOP  CSECT
         USING SVCLOOP,15
AGAIN    LA    1,1(,1)
         SVC   255
         B     AGAIN
         END
