# Runs a table of kernels on a bare System/370, and notes each one's result and times.
# The program lies below 4096, so it needs no base register. This is for the GNU assembler.

        .set    PSW, 0                  # Offsets in an entry; machines.c has the same.
        .set    PASSES, 8
        .set    RESULT, 12
        .set    STARTED, 16
        .set    ENDED, 24
        .set    ENTRY_BYTES, 32
        .set    TABLE, 0x400            # It ends with an entry of no passes.

origin: .long   0, start-origin         # Restart new PSW.
        .org    0x60
        .long   0, ended-origin         # SVC new PSW.
        .long   0x00020000, 0           # A program check stops the machine.

        .org    0x200
wait:   .long   0x00020000, 0
entry:  .long   TABLE
blocks: .long   0x20000, 0x800, 0x1FF800 # First, step and last.

start:  lm      %r3,%r5,blocks-origin
        la      %r2,0x80
key:    .short  0x0823                  # The assembler has no SSK 2,3.
        bxle    %r3,%r4,key-origin

next:   l       %r2,entry-origin
        icm     %r1,15,PASSES(%r2)
        bz      done-origin
        l       %r15,PSW+4(%r2)
        la      %r14,return-origin
        stck    STARTED(%r2)
        lpsw    PSW(%r2)
return: svc     3

ended:  l       %r2,entry-origin
        stck    ENDED(%r2)
        st      %r0,RESULT(%r2)
        la      %r2,ENTRY_BYTES(%r2)
        st      %r2,entry-origin
        b       next-origin

done:   lpsw    wait-origin
