* POSTING: a record that RESPOST writes, and RESRECON reads sorted. It
* states one side of something that two files must agree on.
PO_RECORD        DS    0F
PO_SUBJECT       DS    0XL20
PO_FLIGHT        DS    XL14
PO_KIND          DS    C
PO_SALES         EQU   C'C'     Of one class; the detail is its letter
PO_SEAT          EQU   C'S'     An SG_SEAT
PO_WAITING       EQU   C'W'     A WL_TURN
PO_USES          EQU   C'U'     FL_USES
PO_LINK          EQU   C'L'     A BK_SERIAL in the chain
                 DS    X
PO_DETAIL        DS    F
PO_RECORDED      DS    F        What the inventory says
PO_BOOKED        DS    F        What bookings and holds say
PO_SIZE          EQU   *-PO_RECORD
