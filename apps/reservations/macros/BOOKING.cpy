* BOOKING: a record of the file BOOKINGS, one passenger name record
* (PNR). Copy it into a DSECT, on a fullword.
BK_RECORD        DS    0F
BK_SERIAL        DS    F        The key; the locator is made from it
BK_REVISION      DS    H        Counts changes, to detect crossed ones
BK_VERSION       DS    X        LAYOUT_VERSION
                 DS    X
BK_CREATED       DS    F        TXTIME of the first end
BK_HEADER_SIZE   EQU   *-BK_RECORD
BK_ITEMS         DS    XL1748   See ITEM. In the order of entry
BK_ROOM          EQU   *-BK_RECORD
