# What each installed kit must be able to do. package/check and .ci/install read this file.

# main_job COMMAND...: uses kit as its main users do, in a new folder inside the current one.
main_job() (
    cd "$(mktemp -d -p "$PWD")"
    exec </dev/null
    # Long enough to be coded on several threads.
    seq 2000000 >long
    "$@" -c long >long.kit
    "$@" -dc long.kit | cmp - long

    seq 20000 >text
    cp text file
    "$@" lzw compress file file.Z
    rm file
    gzip -dc file.Z | cmp - text
    "$@" -d file.Z
    cmp file text

    "$@" huff zap text text.zap >/dev/null
    "$@" huff unzap text.zap unzapped >/dev/null
    cmp unzapped text
    "$@" check text text.zap >/dev/null

    printf abababab >compin
    "$@" lzw compress compin compout
    test "$(xargs <compout)" = "97 98 256 258 98"
    echo "works: $*"
)
