* A record of the file ITEMS. Its key comes first.
ITEM     DSECT
NAME     DS    CL12                In capitals, padded with blanks
ONHAND   DS    F                   How many there are
ITEMSIZE EQU   *-ITEM
