// Commands whose fields stay text, and flags that change a command's fields. Each line builds on those before it.
export const COMMAND_LINES: string[][] = `
  review; review -t review; review -c 2; reviews; reviews -c 2
  counter none; counter build 1; counter -i build; counter -d build; key none; key k 1; keys; key -d k
  configure set monitor=1; configure show; configure show allservers; configure unset monitor
  populate -n a.txt#1 b.txt; populate -no a.txt#1 b.txt; populate a.txt#1 b.txt; populate -o a.txt //flow/main/a.txt
  populate -r -S //flow/next; istat //flow/main; istat //flow/next; istat -r //flow/next; istat -as //flow/next
  interchanges a.txt b.txt; interchanges -lf a.txt b.txt
  sync -q #0; update -q; flush -q #0; sync -fq; sync -f
  unshelve -s 3; unshelve -s 3; opened; opened -s; opened -as; revert //...
  integrate a.txt b.txt; resolve -n; resolve -o -N; resolve -am; resolved -o; revert //...
  integrate -Rb a.txt c.txt; resolve -n; resolve -at; resolved; revert //...
  tag -l release a.txt; tag -d -l release a.txt; fix -c 1 bug; fix -d -c 1 bug; jobs -R; verify //...
  fstat -T headRev a.txt; fstat -TdepotFile,isMapped a.txt; fstat -F isMapped -T headRev a.txt
  fstat -e 2 //...; fstat -e 2 -T depotFile //...; streams -T Stream,Owner
  protects -m; sizes -s //...; sizes -z //...; groups -v; info -s
  flush a.txt#1; reconcile -w
  client -o bare; branch -o fork; label -o tag; remote -o far; stream -o //flow/main; protect -o; changelist -o
`.trim().split(/;|\n/).map((line) => line.trim().split(" "));
