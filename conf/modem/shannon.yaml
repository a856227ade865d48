name: shannon
