* Writes one line.
HELLO    CSECT
         SAVE  (14,12)            Keep the caller's registers
         LR    12,15              R15 holds our address on entry,
         USING HELLO,12           so R12 can be the base register
         WTO   'HELLO, WORLD'
         RETURN (14,12),RC=0
         END   HELLO
