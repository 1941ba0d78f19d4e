* Replies with its message, and returns the message's length.
ECHO     CSECT
         USING ECHO,12
         LR    12,15
         LR    11,14
         USING TXBLOCK,1
         LM    2,3,TXINPUT
         REPLY AREA=(2),LENGTH=(3),LINE=NO
         LR    15,3
         BR    11
         TXBLOCK
         END
