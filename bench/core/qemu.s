# A Linux program that runs one kernel, then writes two times and the result. It stays in the 64-bit
# mode, which is QEMU's fastest; the high halves of the registers are zero, so the kernel cannot tell.
# The host defines PASSES, and links the section .kernel where kernel.bin was made to run.

        .set    WRITE, 4
        .set    EXIT, 1
        .set    CLOCK_GETTIME, 260
        .set    CLOCK_MONOTONIC, 1

        .macro  read_clock place
        lghi    %r1,CLOCK_GETTIME
        lghi    %r2,CLOCK_MONOTONIC
        larl    %r3,\place
        svc     0
        .endm

        .text
        .globl  _start
_start: read_clock started
        lgfi    %r1,PASSES
        larl    %r15,kernel
        larl    %r14,return
        br      %r15
return: strl    %r0,result
        read_clock ended
        lghi    %r2,1
        larl    %r3,started
        lghi    %r4,36
        svc     WRITE
        lghi    %r2,0
        svc     EXIT

        .data
        .balign 8
started: .quad  0, 0
ended:  .quad   0, 0
result: .long   0

        .section .kernel, "awx"
kernel: .incbin "kernel.bin"
