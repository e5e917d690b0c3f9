lockfileVersion: '9.0'

settings:
  autoInstallPeers: true
  excludeLinksFromLockfile: false

importers:

  .:
    dependencies:
      '@x/atom':
        specifier: link:../../packages/atom
        version: link:../../packages/atom
      '@x/parray-core':
        specifier: link:../../packages/parray-core
        version: link:../../packages/parray-core
      '@x/parray-list':
        specifier: link:../../packages/parray-list
        version: link:../../packages/parray-list
      '@x/parray-mtime':
        specifier: link:../../packages/parray-mtime
        version: link:../../packages/parray-mtime
      '@x/parray-multi':
        specifier: link:../../packages/parray-multi
        version: link:../../packages/parray-multi
      '@x/prioqueue':
        specifier: link:../../packages/prioqueue
        version: link:../../packages/prioqueue
      '@x/queue':
        specifier: link:../../packages/queue
        version: link:../../packages/queue
      '@x/sqlite':
        specifier: link:../../packages/sqlite
        version: link:../../packages/sqlite
      '@x/stack':
        specifier: link:../../packages/stack
        version: link:../../packages/stack
      '@x/tie':
        specifier: link:../../packages/tie
        version: link:../../packages/tie
      denque:
        specifier: 2.1.0
        version: 2.1.0
      fastpriorityqueue:
        specifier: 0.8.0
        version: 0.8.0
      flatqueue:
        specifier: 3.1.0
        version: 3.1.0
      heap-js:
        specifier: 2.7.3
        version: 2.7.3
      heapify:
        specifier: 1.0.2
        version: 1.0.2
      js-sdsl:
        specifier: 4.4.2
        version: 4.4.2
      mnemonist:
        specifier: 0.40.8
        version: 0.40.8
      tinyqueue:
        specifier: 3.0.0
        version: 3.0.0
      yocto-queue:
        specifier: 1.2.2
        version: 1.2.2

packages:

  denque@2.1.0:
    resolution: {integrity: sha512-HVQE3AAb/pxF8fQAoiqpvg9i3evqug3hoiwakOyZAwJm+6vZehbkYXZ0l4JxS+I3QxM97v5aaRNhj8v5oBhekw==}
    engines: {node: '>=0.10'}

  fastpriorityqueue@0.8.0:
    resolution: {integrity: sha512-Nli86GbwvbI15pK0wQJSfrh+kMDQI9tae1QFO1HHgUdABL+WK/5rsFv0m/NfwHQmxTPRDhJTgHKRwfstJMxoSA==}

  flatqueue@3.1.0:
    resolution: {integrity: sha512-Ia4qIYrrsEqIRx3c3XhkT+QDLQuUV5ovsr6ah1rIgKT5wclhoGK3lAMS1bWRAWxlx7wtlTBpV7QXB5d9fOSRxA==}

  heap-js@2.7.3:
    resolution: {integrity: sha512-vSeC58QEzdcmDijzh+YIqE7wdBW1N8nvIhu8sRqc6y4RHu6fooNSu1vQZBn3m0oauhEC50n/dsExYusahhjtbA==}
    engines: {node: '>=10.0.0'}

  heapify@1.0.2:
    resolution: {integrity: sha512-h/b3y12Orh2VsISvDsF/vulkoKH38P7yr223hfWJILo3imy7dX8f9ZrBgkkfLsJG11g8GI1/y6+8POSxgR7YcQ==}

  js-sdsl@4.4.2:
    resolution: {integrity: sha512-dwXFwByc/ajSV6m5bcKAPwe4yDDF6D614pxmIi5odytzxRlwqF6nwoiCek80Ixc7Cvma5awClxrzFtxCQvcM8w==}

  mnemonist@0.40.8:
    resolution: {integrity: sha512-tebbu8e/W45Nz7USfGcmnHUiOcNsXa9Mow8eb0UPwOk3gu6grw0/2+SefXBJCgDQpE9mdn7dNUMJBra9mcRUVw==}

  obliterator@2.0.5:
    resolution: {integrity: sha512-42CPE9AhahZRsMNslczq0ctAEtqk8Eka26QofnqC346BZdHDySk3LWka23LI7ULIw11NmltpiLagIq8gBozxTw==}

  tinyqueue@3.0.0:
    resolution: {integrity: sha512-gRa9gwYU3ECmQYv3lslts5hxuIa90veaEcxDYuu3QGOIAEM2mOZkVHp48ANJuu1CURtRdHKUBY5Lm1tHV+sD4g==}

  yocto-queue@1.2.2:
    resolution: {integrity: sha512-4LCcse/U2MHZ63HAJVE+v71o7yOdIe4cZ70Wpf8D/IyjDKYQLV5GD46B+hSTjJsvV5PztjvHoU580EftxjDZFQ==}
    engines: {node: '>=12.20'}

snapshots:

  denque@2.1.0: {}

  fastpriorityqueue@0.8.0: {}

  flatqueue@3.1.0: {}

  heap-js@2.7.3: {}

  heapify@1.0.2: {}

  js-sdsl@4.4.2: {}

  mnemonist@0.40.8:
    dependencies:
      obliterator: 2.0.5

  obliterator@2.0.5: {}

  tinyqueue@3.0.0: {}

  yocto-queue@1.2.2: {}
