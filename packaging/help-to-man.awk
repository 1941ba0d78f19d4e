# Turns a command's --help into a manual page. Set name, summary, see, day and version.
# Help starts with its usage; an indented "term  text" is an item, and deeper lines continue it.
function roff(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

NR == 1 {
    printf ".TH %s 1 %s \"%s\"\n.nh\n.ad l\n", toupper(name), day, version
    printf ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n.nf\n", name, summary
}
!described && (NR == 1 || /^ /) {
    sub(/^(Usage:)? */, "")
    print roff($0)
    next
}
!described {
    print ".fi\n.SH DESCRIPTION"
    described = 1
}
/^$/ {
    after_blank = 1
    in_item = 0
    next
}
/^  [^ ]/ || /^ +--[a-z-]+( [^ ]+)?  / {
    sub(/^ +/, "")
    # A long term may leave only one blank before its text, which starts as a sentence does.
    split_at = match($0, /  +/) ? RSTART : match($0, / [A-Z][a-z]/) ? RSTART : length($0) + 1
    text = substr($0, split_at)
    sub(/^ +/, "", text)
    print ".TP\n\\fB" roff(substr($0, 1, split_at - 1)) "\\fR\n" roff(text)
    in_item = 1
    after_blank = 0
    next
}
{
    if (after_blank || (in_item && !/^ /))
        print ".PP"
    in_item = in_item && /^ /
    after_blank = 0
    sub(/^ +/, "")
    print roff($0)
}
END {
    print ".fi\n.SH SEE ALSO"
    count = split(see, pages, " ")
    for (at = 1; at <= count; at++) {
        sub(/\(/, " (", pages[at])
        print ".BR " pages[at] (at < count ? "," : "")
    }
}
