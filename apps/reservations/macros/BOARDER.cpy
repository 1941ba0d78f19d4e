* BOARDER: a record that RESBOARD writes, and RESMANIF reads sorted. It
* is one passenger on one leg.
BD_RECORD        DS    0H
BD_LEG           DS    XL14
BD_NAME          DS    CL80
BD_LOCATOR       DS    CL6
BD_CLASS         DS    C
BD_STATUS        DS    CL2
BD_SEAT          DS    CL3      Blank if there is none
BD_CITIES        DS    CL6      Of the segment, which may be longer
BD_SIZE          EQU   *-BD_RECORD
