* An integer loop: the CRC-32, bit by bit, of the bytes 0 to 255.
* In: R1 passes.  Out: R0 the remainder.
CRC      CSECT
         USING CRC,12
         LR    12,15
         L     8,=F'-1'            The remainder
PASS     SR    2,2                 The byte
BYTE     XR    8,2
         LA    10,8
BIT      LR    9,8
         N     9,=F'1'
         LCR   9,9                 All ones if the low bit is on
         N     9,POLYNOM
         SRL   8,1
         XR    8,9
         BCT   10,BIT
         LA    2,1(,2)
         CH    2,=H'256'
         BL    BYTE
         BCT   1,PASS
         LR    0,8
         BR    14
POLYNOM  DC    0F'0',X'EDB88320'
         LTORG
         END
